"""A program written against the release keeps working: the public surface only grows."""

from tests.support.surface import RELEASED, REQUIRED, surface


def breaks(released, current):
    gone = [f"gone: {line}" for line in released - current if REQUIRED not in line]
    demanded = [line for line in current - released if line.partition(REQUIRED)[2] in released]
    return sorted(gone + [f"new: {line}" for line in demanded])


async def test_nothing_released_is_removed_or_made_required(atrex):
    assert breaks(set(RELEASED.read_text().splitlines()), await surface(atrex)) == []


def test_only_a_removal_or_a_new_requirement_is_a_break():
    released = {"command a", "command a takes -x", f"-x{REQUIRED}command a"}
    assert breaks(released, released | {"command b", f"-y{REQUIRED}command b"}) == []
    assert breaks(released, {"command a", "command a takes -x"}) == []
    assert breaks(released, {"command a"}) == ["gone: command a takes -x"]
    assert breaks(released, released | {f"-y{REQUIRED}command a"}) == [
        "new: -y is required by command a"
    ]
