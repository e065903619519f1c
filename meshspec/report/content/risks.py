"""What could go wrong with a deployment, the gravest first."""

from collections.abc import Iterator

from meshspec.audit.findings import Audit, Drill
from meshspec.plant.layout import Layout
from meshspec.report.content.rules import room_text
from meshspec.report.loads import over_airtime
from meshspec.report.phrases import Phrases
from meshspec.report.wording import counted, listed, number, percent, rate

TIGHT_TRAFFIC = 0.2
"""Less room for growth than this is worth a warning."""


def risks(layout: Layout, audit: Audit) -> list[str]:
    """At least one. A single event comes before a coincidence of two."""
    say = Phrases(layout)
    return [*_single_events(audit, say), *_crowding(layout, audit), *_coincidences(audit, say)]


def consequence(drill: Drill, say: Phrases) -> str:
    """What a failure does, to follow "losing it"."""
    harms = []
    if drill.cut_off:
        harms.append(f"cuts off {say.terminals(drill.cut_off)} ({rate(drill.traffic_lost)})")
    if drill.overloaded:
        harms.append(f"overloads {listed(drill.overloaded, 3)}")
    if stranded := sum(hop is None for hop in drill.next_hops.values()):
        harms += [] if harms else [f"leaves {counted(stranded, 'router')} without a route"]
    if harms:
        return " and ".join(harms)
    if drill.survived:
        return "cuts off no terminal and overloads nothing"
    return "leaves a network that breaks a basic requirement"


def worst_pair(audit: Audit) -> list[Drill]:
    """The pair of devices whose loss cuts off the most terminals, if there is any pair."""
    return sorted(audit.drills.worst_pairs, key=lambda drill: -len(drill.cut_off))[:1]


def _single_events(audit: Audit, say: Phrases) -> Iterator[str]:
    if unserved := _unconnected(audit):
        yield f"Even with nothing broken, no gateway can be reached by {say.terminals(unserved)}."
    for noun, drills in (("device", audit.drills.nodes), ("link", audit.drills.links)):
        fatal = [drill for drill in drills if not drill.survived]
        if fatal and (fatal[0].cut_off or fatal[0].overloaded):
            others = f" The network depends on {counted(len(fatal), noun)} in this way."
            yield (
                f"One failure is enough: losing {noun} {fatal[0].name} "
                f"{consequence(fatal[0], say)}.{others if len(fatal) > 1 else ''}"
            )
            break
    if group := next((drill for drill in audit.drills.groups if not drill.survived), None):
        yield (
            f"One event at “{group.name}” takes down {counted(len(group.lost_nodes), 'device')} "
            f"at once, which {consequence(group, say)}."
        )


def _unconnected(audit: Audit) -> list[str]:
    routed = {node.id for node in audit.nodes if node.backbone_hops is not None}
    return [terminal.id for terminal in audit.terminals if terminal.home not in routed]


def _crowding(layout: Layout, audit: Audit) -> Iterator[str]:
    if over := over_airtime(layout, audit):
        yield (
            f"The devices share one radio channel, and it is too busy at {len(over):,} of them: "
            f"round {over[0].id} the traffic needs {percent(over[0].airtime)} of the time there "
            "is. Expect delays there, unless gateways or channels are added."
        )
    room = audit.headroom.traffic_after_failure
    if room.share is not None and 0 <= room.share < TIGHT_TRAFFIC:
        when = f"while {room.after} is down" if room.after else "even with nothing broken"
        growth = "at all" if room.share < 0.001 else f"by more than {room_text(room)}"
        yield (
            f"There is little room to grow. If traffic rises {growth}, device {room.where} "
            f"is overloaded {when}."
        )


def _coincidences(audit: Audit, say: Phrases) -> Iterator[str]:
    drills = audit.drills
    if drills.pairs_fatal and drills.worst_pairs:
        (worst,) = worst_pair(audit)
        yield (
            f"Two devices can fail at once, and {number(drills.pairs_fatal)} of "
            f"{counted(drills.pairs_tried, 'such pair')} would do harm. Losing "
            f"{listed(worst.lost_nodes)} {consequence(worst, say)}, so replace a failed device "
            "promptly."
        )
    room = audit.headroom.range_intact
    shortfall = ""
    if room.share is not None and audit.passed:
        amount = "at all" if room.share < 0.001 else f"by over {room_text(room)}"
        shortfall = f" If they fall short {amount}, a requirement is no longer met."
    yield (
        f"Radio ranges here are modeled, and the real ones will differ.{shortfall} "
        "Confirm them with a site survey before ordering."
    )
