"""Who has subscribed to what. Subscriptions end with their connection."""

from collections.abc import Collection, Iterator, Mapping
from typing import Final, Generic, TypeVar

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message
from gateway.fix.dialect.business_reject import OTHER, UNKNOWN_ID, business_reject
from gateway.fix.dialect.values import repeat
from gateway.fix.session.connection import Connection

SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = "0", "1", "2"  # SubscriptionRequestType(263)
EVERYTHING: Final = ""  # the subject of a subscription that names no series or root
# Each one multiplies the work of every order in its series, which other firms then wait for.
_MOST_ON_ONE_SUBJECT = 10

_T = TypeVar("_T")


def request_type(message: Message) -> str:
    """For the requests in which SubscriptionRequestType is optional."""
    given = Tag.SubscriptionRequestType in message
    return message.choice(Tag.SubscriptionRequestType, "012") if given else SNAPSHOT


class Subscriptions(Generic[_T]):
    """One service's subscriptions. A request has an id, and one for each subject that it names.

    A subject is a series, a root, a firm or EVERYTHING.
    """

    def __init__(self, most_for_a_firm: int) -> None:
        self.by_subject: dict[str, dict[Connection, dict[str, _T]]] = {}
        self._by_request: dict[Connection, dict[str, Mapping[str, _T]]] = {}
        self._counts: dict[Connection, int] = {}
        self._most = most_for_a_firm

    def has(self, connection: Connection, request_id: str) -> bool:
        return request_id in self._by_request.get(connection, ())

    def is_repeat(self, connection: Connection, request_id: str, message: Message) -> bool:
        """Whether a request that is marked as possibly sent before has already taken effect."""
        kind = request_type(message)
        if kind == SNAPSHOT or not repeat(message):
            return False
        return self.has(connection, request_id) == (kind == SUBSCRIBE)

    def over_limit(self, connection: Connection, subjects: Collection[str]) -> str | None:
        """The Text of a refusal, if these are too many to add."""
        if self._counts.get(connection, 0) + len(subjects) > self._most:
            return f"LIMIT_REACHED: a firm may have {self._most} subscriptions (max_subscriptions)"
        for subject in subjects:
            if len(self.by_subject.get(subject, {}).get(connection, ())) >= _MOST_ON_ONE_SUBJECT:
                same = subject or "the same thing"
                return f"LIMIT_REACHED: a firm may subscribe {_MOST_ON_ONE_SUBJECT} times to {same}"
        return None

    def add(self, connection: Connection, request_id: str, by_subject: Mapping[str, _T]) -> None:
        self._by_request.setdefault(connection, {})[request_id] = by_subject
        self._counts[connection] = self._counts.get(connection, 0) + len(by_subject)
        for subject, each in by_subject.items():
            self.by_subject.setdefault(subject, {}).setdefault(connection, {})[request_id] = each

    def remove(self, connection: Connection, request_id: str) -> Collection[_T]:
        removed = self._by_request[connection].pop(request_id)
        self._counts[connection] -= len(removed)
        for subject in removed:
            subscribers = self.by_subject[subject]
            del subscribers[connection][request_id]
            if not subscribers[connection]:
                del subscribers[connection]
            if not subscribers:
                del self.by_subject[subject]
        return removed.values()

    def remove_all(self, connection: Connection) -> None:
        for request_id in list(self._by_request.get(connection, ())):
            self.remove(connection, request_id)
        self._by_request.pop(connection, None)
        self._counts.pop(connection, None)

    def follow(
        self,
        connection: Connection,
        message: Message,
        request_id: str,
        by_subject: dict[str, _T],
    ) -> bool:
        """Starts or ends a subscription, as asked. True if the request still needs its answer."""
        kind, known = request_type(message), self.has(connection, request_id)
        if self.is_repeat(connection, request_id, message):
            return False
        reason, text = OTHER, None
        if kind == UNSUBSCRIBE and known:
            self.remove(connection, request_id)
            return False
        if kind == UNSUBSCRIBE:
            reason, text = UNKNOWN_ID, "UNSUPPORTED: no subscription has this id"
        elif kind == SUBSCRIBE and known:
            text = "UNSUPPORTED: a subscription already has this id"
        elif kind == SUBSCRIBE and by_subject:  # noqa: SIM102
            if not (text := self.over_limit(connection, by_subject)):
                self.add(connection, request_id, by_subject)
        if text:
            connection.send("j", business_reject(message, reason, text))
        return not text

    def to(self, subject: str) -> Iterator[tuple[Connection, _T]]:
        for connection, requests in self.by_subject.get(subject, {}).items():
            for each in requests.values():
                yield connection, each
