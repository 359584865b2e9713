from by_heyoka import time_row

time_row("qubit")
