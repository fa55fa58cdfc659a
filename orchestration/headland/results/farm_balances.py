"""Land, feed and herd balances."""

from collections.abc import Iterator

from headland.results.balances import Balance, Case, total
from headland_core.accounts.farming import by_member
from headland_core.arrays import bare, labels, membership


def land(case: Case) -> Iterator[Balance]:
    farms = case.farms
    types = membership(farms.activity_land, "land_type", labels(farms.land_type))
    used = total(farms.level * types, "activity")
    yield Balance("crops fit on the land", used, farms.land, at_most=True)
    yield Balance(
        "land with a rent is all used", farms.land * (farms.land_rent > 1e-6), used, at_most=True
    )
    yield Balance("no level is negative", 0 * farms.level, farms.level, at_most=True)


def feed(case: Case) -> Iterator[Balance]:
    farms = case.farms
    eaten = total(farms.feed_eaten * farms.feed_content, "feed")
    yield Balance("rations meet energy and protein needs", eaten, farms.feed_need)
    fodder = total(farms.feed_eaten, "animal").sel(feed=labels(farms.fodder)).rename(feed="fodder")
    yield Balance("fodder eaten was grown", fodder, farms.fodder_usable, at_most=True)
    bought = by_member(farms, farms.feed_bought).rename(member="country")
    sold = case.markets.use.sel(purpose="feed", country=bought.country, product=bought["product"])
    yield Balance("farms buy the feed that the market sells", bought, sold, iterated=True)


def herds(case: Case) -> Iterator[Balance]:
    farms = case.farms
    young = farms.output.sel(good=labels(farms.good[farms.good_kind == "young"]))
    raised, taken = (total((sign * young).clip(min=0), "region", "activity") for sign in (1, -1))
    yield Balance("young animals taken in were raised", taken, raised, at_most=True, iterated=True)
    priced = bare(farms.price.sel(good=young.good).max("region")) > 1e-3
    yield Balance("young animals with a price are all taken", raised * priced, taken, True, True)


def variants(case: Case) -> Iterator[Balance]:
    farms = case.farms
    parent = membership(farms.variant_activity, "activity", labels(farms.activity))
    for what, parts, whole in (
        ("levels", farms.variant_level, farms["level"]),
        ("outputs", farms.variant_output, farms.main_output),
    ):
        yield Balance(f"variants' {what} add up", total(parts * parent, "variant"), whole)
    paid = total(farms.premiums, "scheme")
    yield Balance("the accounts hold the premiums paid", paid, farms.account.sel(entry="premiums"))


TOPICS = {"land": land, "feed": feed, "herds": herds, "activities": variants}
