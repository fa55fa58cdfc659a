# Lets an overlay's `images:` reach the image of the flow runs too.
images:
  - {kind: ConfigMap, path: data/HEADLAND_IMAGE}
