from by_diffrax import diffrax, time_row

time_row("hires", diffrax.Kvaerno5(), target=1e-6, loosest=3)
