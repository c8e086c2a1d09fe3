"""Surface-code machines, and what a logical circuit costs on them. See docs/hardware.md."""

from duhamel.estimators.hardware.cost import Design, PhysicalCost
from duhamel.estimators.hardware.machine import PRESETS, Hardware

resolve_hardware = Hardware.from_base

__all__ = ["PRESETS", "Design", "Hardware", "PhysicalCost", "resolve_hardware"]
