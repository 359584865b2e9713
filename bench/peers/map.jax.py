from by_diffrax import time_row

time_row("map")
