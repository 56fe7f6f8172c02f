// How series, times and orders are written.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
export const OSI = /^([A-Z0-9]{1,6})(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
export const NONE = "–";

export function parts(symbol) {
  const [, root, year, month, day, right, strike] = OSI.exec(symbol) ?? [];
  if (!root) return null;
  return {
    root,
    day,
    month: MONTHS[month - 1] ?? month,
    year,
    date: `20${year}-${month}-${day}`,
    right: right === "C" ? "Call" : "Put",
    strike: String(strike / 1000),
  };
}

export function shortName(symbol) {
  const p = parts(symbol);
  return p ? `${p.root} ${p.day}${p.month}${p.year} ${p.strike} ${p.right[0]}` : symbol || NONE;
}

export function expiryName(symbol) {
  const p = parts(symbol);
  return `${p.root} ${p.day} ${p.month} 20${p.year}`;
}

export function longName(symbol) {
  const p = parts(symbol);
  return `${expiryName(symbol)} ${p.strike} ${p.right}`;
}

/** "crossed" if the bid is above the offer, "locked" if they are equal, and otherwise null. */
export function crossing({ bid, ask }) {
  if (!bid || !ask || Number(bid) < Number(ask)) return null;
  return bid === ask ? "locked" : "crossed";
}

/** In UTC, like FIX, from microseconds. */
export const timeOfDay = (time) => new Date(Math.floor(time / 1000)).toISOString().slice(11, 23);

export const microseconds = (iso) =>
  Date.parse(`${iso.slice(0, 19)}Z`) * 1000 + Number(iso.slice(20, 26));

export const capital = (word) => word[0].toUpperCase() + word.slice(1);

export const count = (number, noun, plural = `${noun}s`) =>
  `${number.toLocaleString("en-US")} ${number === 1 ? noun : plural}`;

const legName = ({ side, ratio, series }) =>
  `${side === "buy" ? "+" : "−"}${ratio} ${shortName(series)}`;

/** An order's series, or a spread's legs. */
export const instrument = ({ series, legs }) => legs?.map(legName).join(", ") ?? shortName(series);

export const terms = (order) =>
  `${capital(order.side ?? "no side")} ${order.quantity} @ ${order.limit ?? "market"}` +
  (order.stop_price ? ` stop ${order.stop_price}` : "");

export const statusName = ({ status }) => (status === "cancelled" ? "Canceled" : capital(status));
