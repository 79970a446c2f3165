"""Trade with the world outside the scenario."""

import math

from pydantic import Field

from simren.blocks.base import Block, NetworkName, Site
from simren.series.fields import Name, Power
from simren.series.varying import PriceSeries
from simren.system import ELECTRICITY, Market, Process


class MarketBlock(Block):
    """Buys from outside and sells to it, at given prices."""

    carrier: Name = Field(ELECTRICITY, description="What is traded")
    network: NetworkName = ""
    price: PriceSeries = Field(description="Paid for imports, and earned by exports; it may be negative")
    sell_price: PriceSeries | None = Field(None, description="Earned by exports, where it differs from `price`")
    capacity: Power | None = Field(None, description="Most import, and most export; unlimited if left out")
    export_capacity: Power | None = Field(None, description="Most export, where it differs from `capacity`")

    def unit_capacity(self) -> float:
        return math.inf if self.capacity is None else self.capacity

    def processes(self, site: Site) -> list[Process]:
        price = site.values(self.price)
        market = Market(
            site.bus(self.carrier, self.network),
            buy_price=price,
            sell_price=price if self.sell_price is None else site.values(self.sell_price),
            import_limit=self.unit_capacity(),
            export_limit=self.unit_capacity() if self.export_capacity is None else self.export_capacity,
        )
        return [market]
