"""Roads with their places on the globe, as a map extract or a layer of lines gives them."""

from evenreach.roads.road_map import RoadMap

__all__ = ["RoadMap"]
