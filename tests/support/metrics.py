"""/metrics, read with Prometheus's own parser."""

from prometheus_client.parser import text_string_to_metric_families


async def families(exchange):
    return list(text_string_to_metric_families(await exchange.call("GET", "/metrics")))


async def scrape(exchange):
    """Each sample under its name and its labels' values, as `atrex_routes_total AWAY1 filled`."""
    return {
        " ".join([sample.name, *sample.labels.values()]): sample.value
        for family in await families(exchange)
        for sample in family.samples
    }
