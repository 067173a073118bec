"""Keep a triangle from being paired with amounts or premium on another basis."""

from collections.abc import Sequence
from dataclasses import replace

from reserving.support.errors import InputError
from reserving.tables.meaning.bases import stated_basis
from reserving.tables.meaning.headers import means
from reserving.triangles.triangle import Triangle

_STATED, _DATED = "Stated as: ", "Origins by: "


def with_basis(triangle: Triangle, basis: str | None) -> Triangle:
    """Note in a triangle's reading that its source calls it gross, net or ceded."""
    return replace(triangle, reading=(*triangle.reading, _STATED + basis)) if basis else triangle


def with_kind_of_origin(triangle: Triangle, header: str) -> Triangle:
    """Note in a triangle's reading that its origins are headed by accident or by underwriting."""
    kind = _kind_of_origin(header)
    return replace(triangle, reading=(*triangle.reading, _DATED + kind)) if kind else triangle


def _kind_of_origin(header: str) -> str | None:
    if means(header, "underwriting", "policy"):
        return "underwriting"
    return "accident" if means(header, "accident") and "orig" not in header.lower() else None


def refuse_other_origins(triangle: Triangle, header: str, source: str) -> None:
    """Refuse premium by underwriting year for claims by accident year, and the reverse."""
    own, theirs = _basis(triangle, _DATED), _kind_of_origin(header)
    if own and theirs and own != theirs:
        raise InputError(
            f"{source}: premium is by {header!r}, and the claims are by {own} period. Give premium "
            "by the claims' periods. If it is to stand for that, head its labels 'origin'."
        )


def _basis(triangle: Triangle, opening: str = _STATED) -> str | None:
    lines = (line for line in triangle.reading if line.startswith(opening))
    return next((line.removeprefix(opening) for line in lines), None)


def refuse_other_basis(one: Triangle, other: Triangle) -> None:
    """Refuse two triangles of the same claims whose sources state different bases."""
    own, theirs = _basis(one), _basis(other)
    if own and theirs and own != theirs:
        raise InputError(
            f"{one.source} is stated as {own}, and the amounts to go with it, in {other.source}, "
            f"as {theirs}. Give both on one basis, or correct those words."
        )


def refuse_other_than_net(net: Triangle, gross: Triangle) -> None:
    """Refuse a pair for `--net` if either is stated on another basis than it is given for."""
    for triangle, wanted in ((net, "net"), (gross, "gross")):
        if (stated := _basis(triangle)) not in (None, wanted):
            raise InputError(
                f"{triangle.source} is stated as {stated}, and is given as the {wanted} triangle. "
                f"Give the {wanted} amounts, or correct its header, title or name."
            )


def refuse_other_premium(
    triangle: Triangle, header: str, source: str, captions: Sequence[str] = ()
) -> None:
    """Refuse premium that is stated on another basis than the claims. An exposure has none."""
    own, stated = _basis(triangle), stated_basis((header, *captions))
    if triangle.premium is None or (means(header, "exposure") and not means(header, "premium")):
        return
    if own and stated and stated[0] != own:
        raise InputError(
            f"{source}: {stated[1]!r} gives {stated[0]} premium, and the claims are stated as "
            f"{own}. Give {own} premium. If it is only to measure each origin's size, and any loss "
            "ratio that you give is on it, head it 'exposure'."
        )
