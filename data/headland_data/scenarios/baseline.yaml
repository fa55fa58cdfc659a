name: baseline
description: No change. The run must give back the baseline.
