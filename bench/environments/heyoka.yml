channels: [conda-forge]
dependencies: [heyoka.py=7.9]
