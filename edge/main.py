# Footfall
from footfall_edge.app import run

run()
