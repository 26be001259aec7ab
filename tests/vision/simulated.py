"""Simulated frames held against their truth. This simulator shares no code with the network's training scenes."""

from dataclasses import dataclass

import cv2
import numpy as np

import vision
from firmware.demo.simulator import Plant, Shot, ThermalFault, render

ROW, TIER, COLUMN = 1, 0, 20


@dataclass(frozen=True)
class Trial:
    plant: Plant
    shot: Shot
    found: vision.Inspection

    def outline(self, row=ROW, tier=TIER, column=COLUMN):
        return (self.shot.project(self.plant.outline(row, tier, column)) + 0.5).astype(np.float32)

    def spots_on_fault(self):
        return [spot for spot in self.found.hotspots if self._on_fault(spot)]

    def false_spots(self):
        return [spot for spot in self.found.hotspots if not self._on_fault(spot)]

    def module_overlaps(self):
        """For each module that is whole in the frame, its best overlap over union with one that was found."""
        shape = self.plant.rows, self.plant.tiers, self.plant.columns
        outlines = [self.outline(*place) for place in np.ndindex(shape)]
        polygons = [np.float32(module.polygon) for module in self.found.modules]
        whole = [
            outline for outline in outlines if (outline > 2).all() and (outline < np.add(self.shot.size, -2)).all()
        ]
        return np.array([max((_overlap(outline, polygon) for polygon in polygons), default=0) for outline in whole])

    def _on_fault(self, spot):
        return any(
            cv2.pointPolygonTest(self.outline(column=COLUMN + step), spot.box.centre, measureDist=True) > -2
            for fault in self.plant.faults
            for step in range(6 if fault.pattern is vision.Pattern.STRING else 1)
        )


def trial(pattern=None, delta_t=0, *, height=20, yaw=0, pitch=-90, ground_rise=32, seed=0):
    faults = (ThermalFault(pattern, ROW, TIER, COLUMN, delta_t),) if pattern else ()
    plant = Plant(rows=5, ground_rise=ground_rise, faults=faults)
    east, north = plant.outline(ROW, TIER, COLUMN).mean(axis=0) + np.random.default_rng(seed).normal(0, height / 30, 2)
    shot = Shot(east, north, height=height, yaw=yaw, pitch=pitch)
    return Trial(plant, shot, vision.inspect(render(plant, shot, seed)))


def _overlap(first, second):
    shared = cv2.intersectConvexConvex(first, second)[0]
    return shared / (cv2.contourArea(first) + cv2.contourArea(second) - shared)
