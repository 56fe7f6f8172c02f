"""Routes whose paths hold a client's own text, slashes and line breaks included."""

from enum import Enum

from fastapi import APIRouter
from starlette.convertors import PathConvertor, register_url_convertor


class _AnyText(PathConvertor):
    """Like Starlette's `path`, but a line break matches too."""

    regex = "(?s:.*)"


def router(tags: list[str | Enum]) -> APIRouter:
    """Its paths may use `{name:text}`."""
    register_url_convertor("text", _AnyText())
    return APIRouter(tags=tags)
