"""Basin polygons from any vector format and CRS."""

from collections import Counter, defaultdict

import numpy as np
import shapely

from ...basin.basins import NO_BASINS, Basins
from ...errors import InputError
from ...messages.text import some_of
from ..context import Context
from ..files import File, leave_out
from ..files.archives import plain_files
from .vector import Layer, is_sidecar, is_vector, read_layers

_NAME_FIELDS = (
    *("name", "basin", "basin_name", "catchment", "流域名", "流域", "名称", "名前", "河川名"),
    *("w07_005", "w07_004", "n03_004", "title", "label", "basin_id", "id"),
)
_FAR_APART_DEG = 0.2


def read_basins(context: Context) -> Basins:
    """The study's basins. Only `--basin-field` merges features of one name."""
    if not context.settings.basins:
        return NO_BASINS
    names: list[str] = []
    polygons: list[shapely.Geometry] = []
    for file in plain_files(context.settings.basins, context):
        if is_sidecar(file):
            continue
        if not (file.named or is_vector(file)):
            leave_out(file.error("is not a vector file."), context)
            continue
        for layer in _polygon_layers(file, context):
            shapes = layer.in_lonlat(file, context.settings.basin_crs, "--basin-crs", context)
            shapes = _whole_across_180(shapes)
            labels = _names(layer, file, len(names), context)
            for name, shape in zip(labels, _repaired(shapes, labels, file, context), strict=True):
                if not shape.is_empty:
                    names.append(name)
                    polygons.append(shape)
    if not names:
        where = some_of([path.name for path in context.settings.basins])
        raise InputError("{where}: no polygons found. Basins must be a polygon layer.", where=where)
    if context.settings.basin_field:
        return _merged(names, polygons, context)
    return Basins(_made_unique(names, context), np.array(polygons, object))


def _polygon_layers(file: File, context: Context) -> list[Layer]:
    layers = read_layers(file, context, context.settings.basin_layer)
    layers = [layer for layer in layers if (shapely.get_dimensions(layer.geometries) == 2).any()]
    if len(layers) < 2 or layers[0].driver == "KML":  # KML's folders show as layers
        return layers
    if chosen := [layer for layer in layers if layer.name.lower() == "basins"]:
        context.notices.info("{file}: took the layer 'basins'.", file=file.name)
        return chosen
    listed = some_of([layer.name for layer in layers])
    raise file.error(
        "has several polygon layers ({listed}). Choose one with --basin-layer.", listed=listed
    )


def _names(layer: Layer, file: File, before: int, context: Context) -> list[str]:
    filled = {key.lower(): key for key, values in layer.fields.items() if any(values)}
    if wanted := context.settings.basin_field:
        if wanted.lower() not in filled:
            listed = some_of(list(filled.values()), 20)
            raise file.error(
                "has no values in a field '{wanted}'. Give --basin-field one of: {listed}.",
                wanted=wanted,
                listed=listed,
            )
        field = filled[wanted.lower()]
    else:
        alike = [key for key in filled if "name" in key or key.endswith("名")]
        field = next((filled[key] for key in (*_NAME_FIELDS, *alike) if key in filled), "")
        if field:
            context.notices.info(
                "{file}: basin names come from the field '{field}' (see --basin-field).",
                file=file.name,
                field=field,
            )
    values = layer.fields.get(field, [""] * len(layer.geometries))
    if unnamed := values.count(""):
        context.notices.info(
            "{file}: {unnamed} feature(s) have no name and are numbered in file order.",
            file=file.name,
            unnamed=unnamed,
        )
    return [value or f"basin {before + number}" for number, value in enumerate(values, 1)]


def _whole_across_180(shapes: np.ndarray) -> np.ndarray:
    """An outline with ends at 179 E and 179 W is a small one, not one round the earth."""
    west, _, east, _ = shapely.bounds(shapes).T
    for row in np.flatnonzero(east - west > 180):
        turned = shapely.transform(
            shapes[row], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]])
        )
        if turned.bounds[2] - turned.bounds[0] >= 180:  # counted 0 to 360, across Greenwich
            turned = shapely.transform(turned, lambda xy: xy - [[360, 0]] * (xy[:, :1] > 180))
        parts = shapely.get_parts(turned)
        shapes[row] = shapely.union_all(parts) if shapely.is_valid(parts).all() else turned
    return shapes


def _repaired(shapes: np.ndarray, names: list[str], file: File, context: Context) -> np.ndarray:
    shapes = np.where(shapely.get_dimensions(shapes) == 2, shapes, shapely.Polygon())
    if (invalid := ~shapely.is_valid(shapes)).any():
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
        listed = some_of([names[row] for row in np.flatnonzero(invalid)])
        context.notices.warn(
            "{file}: invalid outlines were repaired; check their areas: {listed}.",
            file=file.name,
            listed=listed,
        )
    for row in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    if (empty := shapely.is_empty(shapes)).any():
        listed = some_of([names[row] for row in np.flatnonzero(empty)])
        context.notices.warn(
            "{file}: features without an area were left out: {listed}.",
            file=file.name,
            listed=listed,
        )
    return shapes


def _merged(names: list[str], polygons: list[shapely.Geometry], context: Context) -> Basins:
    groups = defaultdict(list)
    for name, polygon in zip(names, polygons, strict=True):
        groups[name].append(polygon)
    merged = {name: shapely.union_all(parts) for name, parts in groups.items() if len(parts) > 1}
    if merged:
        context.notices.info(
            "Features of one name were merged into one basin: {merged}.",
            merged=some_of(list(merged)),
        )
    if apart := [name for name, whole in merged.items() if _is_scattered(whole)]:
        context.notices.warn(
            "Merged basins have parts far apart, perhaps different places of one name: {apart}. "
            "A code field in --basin-field keeps them apart.",
            apart=some_of(apart),
        )
    shapes = [merged.get(name, parts[0]) for name, parts in groups.items()]
    return Basins(tuple(groups), np.array(shapes, object))


def _is_scattered(whole: shapely.Geometry) -> bool:
    boxes = shapely.buffer(
        shapely.envelope(shapely.get_parts(whole)), _FAR_APART_DEG / 2, quad_segs=1
    )
    return bool(shapely.get_num_geometries(shapely.union_all(boxes)) > 1)


def _made_unique(names: list[str], context: Context) -> tuple[str, ...]:
    taken, unique = set(names), []
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if repeated := [name for name, count in seen.items() if count > 1]:
        context.notices.warn(
            "Basins that share a name were kept apart and numbered: {repeated}. Name the field "
            "with --basin-field to merge them.",
            repeated=some_of(repeated),
        )
    return tuple(unique)
