from expm import peers, report

report(peers((256,)))
