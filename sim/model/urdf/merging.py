"""Merges fixed links, since PyBullet loads no body of more than 128."""

from ...diagnostics import note
from ...input.notes import report
from .document import Document, child_of, inertia_of, origin_of, parent_of, set_inertia, set_origin
from .inertias import merge_link_into

# Below 128, since the base and the plant add links.
_MAX_LINKS = 100


def merge_fixed_links(document: Document) -> None:
    """If there are too many links, makes each fixed one part of its parent.

    The links on both sides of the F/T sensor stay, so that the text loads again with the same tip and tool.
    """
    links = document.links
    if len(links) <= _MAX_LINKS:
        return
    kept = {*map(parent_of, document.sensor_joints), *map(child_of, document.sensor_joints)}
    for joint in document.joints:
        if joint.get("type") != "fixed" or (name := child_of(joint)) in kept:
            continue
        parent, pose = parent_of(joint), origin_of(joint)
        body, link = links[parent], links[name]
        set_inertia(body, merge_link_into(body, inertia_of(body), link, pose))
        for next_joint in document.joints:
            if (end := next_joint.find("parent")) is not None and end.get("link") == name:
                end.set("link", parent)
                set_origin(next_joint, pose @ origin_of(next_joint))
        document.root.remove(joint)
        document.root.remove(link)
    merged = f"has {len(links)} links, so the fixed ones are merged into their parents."
    effect = "The mechanics are the same, but those frames' names are gone."
    report(note("links_merged", f"{document.source.name} {merged} {effect}"))
