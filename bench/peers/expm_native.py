from expm import peers, report

report(peers((64, 128, 256)))
