import pytest

from atrex.chain import read_chain
from atrex.text import InputError


@pytest.fixture
def read(tmp_path):
    def read(*lines, **flags):
        path = tmp_path / "chain.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return read_chain(path, **flags)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """The message, less the file's name that it must start with."""

    def refusal(*lines, **flags):
        with pytest.raises(InputError) as caught:
            read(*lines, **flags)
        (message,) = str(caught.value).splitlines()
        assert message.startswith(str(tmp_path / "chain.csv"))
        return message.removeprefix(str(tmp_path / "chain.csv")).lstrip(",: ")

    return refusal
