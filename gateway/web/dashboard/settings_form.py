"""The rows of the page's settings form."""

from fastapi import APIRouter

from gateway.control import Control
from gateway.validation import settings_form
from gateway.web.views import View


def routes(control: Control) -> APIRouter:
    api = APIRouter()

    @api.get("/dashboard/settings")
    async def form() -> list[View]:
        return [*settings_form(), {"name": "tables", "choices": list(control.table_sets)}]

    return api
