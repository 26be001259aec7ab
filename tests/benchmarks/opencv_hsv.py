"""The HSV method in bare OpenCV, the peer that vision's speed is measured against."""

import cv2


def _mask(bgr):
    saturation = cv2.extractChannel(cv2.cvtColor(bgr, cv2.COLOR_BGR2HSV), 1)
    hot = cv2.threshold(saturation, 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    share = cv2.blur(hot, (8, 8), anchor=(3, 3), borderType=cv2.BORDER_CONSTANT)
    return cv2.threshold(share, 126, 255, cv2.THRESH_BINARY)[1]


def by_contours(bgr):
    return list(map(cv2.boundingRect, cv2.findContours(_mask(bgr), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]))


def by_components(bgr):
    return cv2.connectedComponentsWithStats(_mask(bgr), connectivity=8)[2][1:, :4]


PIPELINES = {"OpenCV, findContours": by_contours, "OpenCV, connectedComponentsWithStats": by_components}
