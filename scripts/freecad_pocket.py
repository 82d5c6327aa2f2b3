"""Posts the pockets of tests/postproc/rewrite/freecad/ with FreeCAD 0.20's Path workbench.

Needs Debian's freecad-python3, and no display:

    freecadcmd scripts/freecad_pocket.py
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import FreeCAD  # type: ignore[import]
import Part  # type: ignore[import]
from PathScripts import (  # type: ignore[import]
    PathJob, PathPocketShape, PathToolController, PathUtils
)
from PathScripts.post import linuxcnc_post  # type: ignore[import]

ALLOWANCE = 0.5  # mm that roughing leaves on the walls and the floor
RPM = 6000
FEED = 900  # mm/min: 0.05 mm a tooth with three flutes
PLUNGE_FEED = 300


def point(x: float, y: float, z: float) -> Any:
    return FreeCAD.Vector(x, y, z)


def prism(corners: list[tuple[float, float]], depth: float, radius: float) -> Any:
    """A polygon with rounded corners, from Z0 down."""
    outline = Part.makePolygon([point(x, y, -depth) for x, y in corners + corners[:1]])
    solid = Part.Face(outline).extrude(point(0, 0, depth))
    return solid.makeFillet(radius, [edge for edge in solid.Edges if edge.BoundBox.ZLength > 0])


def tray(depth: float) -> Any:
    return prism([(6, 6), (74, 6), (74, 50), (6, 50)], depth, 7)


def elbow(depth: float) -> Any:
    return prism([(6, 6), (74, 6), (74, 30), (42, 34), (34, 54), (6, 54)], depth, 6)


def boss(depth: float) -> Any:
    island = Part.makeCylinder(7, depth, point(34, 30, -depth))
    return prism([(6, 6), (74, 12), (74, 48), (6, 54)], depth, 8).cut(island)


@dataclass(frozen=True)
class Pocket:
    """A hollow in a block from X0 Y0 Z-20 to X80 Y60 Z0."""

    name: str
    hollow: Callable[[float], Any]
    depth: float
    pattern: str
    step_over: int  # per cent of the diameter
    step_down: float


POCKETS = [
    Pocket("tray-offset", tray, 10.5, "Offset", 40, 5),
    Pocket("elbow-zigzag", elbow, 8.5, "ZigZagOffset", 30, 4),
    Pocket("boss-offset", boss, 6.5, "Offset", 25, 6),
]


def add_mill(job: Any, number: int, diameter: int) -> Any:
    controller = PathToolController.Create(
        f"T{number} {diameter} mm end mill", toolNumber=number
    )
    controller.Tool.Diameter = diameter
    controller.SpindleSpeed = RPM
    controller.HorizFeed = f"{FEED} mm/min"
    controller.VertFeed = f"{PLUNGE_FEED} mm/min"
    job.Proxy.addToolController(controller)
    return controller


def add_pocket(job: Any, label: str, controller: Any, settings: dict[str, Any]) -> Any:
    # With several tools in the job, FreeCAD would ask for one in a dialog.
    PathUtils.findToolController = lambda *_: controller
    operation = PathPocketShape.Create("Pocket", parentJob=job)
    operation.ToolController = controller  # or it would take that of the operation before
    operation.Label = label
    operation.CoolantMode = "Flood"
    for key, value in settings.items():
        operation.setExpression(key, None)
        setattr(operation, key, value)
    return operation


def post(pocket: Pocket) -> str:
    document = FreeCAD.newDocument()
    body = document.addObject("Part::Feature", "Body")
    block = Part.makeBox(80, 60, 20, point(0, 0, -20))
    body.Shape = block.cut(pocket.hollow(pocket.depth))
    document.recompute()

    job = PathJob.Create("Job", [body])
    job.Stock.ExtZpos = 0
    document.recompute()
    model = job.Model.Group[0]
    floors = [
        f"Face{number}"
        for number, face in enumerate(model.Shape.Faces, 1)
        if abs(face.BoundBox.ZMax + pocket.depth) < 1e-3
    ]
    both = {"Base": [(model, floors)], "StartDepth": 0, "SafeHeight": 3, "ClearanceHeight": 5}
    rougher = add_mill(job, 1, 10)
    roughing = add_pocket(job, "Rough pocket", rougher, both | {
        "FinalDepth": ALLOWANCE - pocket.depth,
        "StepDown": pocket.step_down,
        "StepOver": pocket.step_over,
        "OffsetPattern": pocket.pattern,
        "ExtraOffset": ALLOWANCE,
    })
    finisher = add_mill(job, 2, 8)
    finishing = add_pocket(job, "Finish pocket", finisher, both | {
        "FinalDepth": -pocket.depth,
        "StepDown": pocket.depth,
        "StepOver": 50,
        "OffsetPattern": "Offset",
    })
    document.recompute()
    if rougher.ToolNumber == finisher.ToolNumber or not roughing.Path.Commands:
        raise RuntimeError(f"FreeCAD made no path for {pocket.name}")
    return str(linuxcnc_post.export(
        [rougher, roughing, finisher, finishing], "-", "--no-show-editor --no-header"
    ))


def main() -> None:
    folder = Path(__file__).resolve().parent.parent / "tests/postproc/rewrite/freecad"
    for pocket in POCKETS:
        (folder / f"{pocket.name}.ngc").write_text(post(pocket), encoding="ascii")


# FreeCAD runs a script by importing it.
main()
