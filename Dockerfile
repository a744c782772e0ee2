# An image that holds the bundled steps, for clusters that should not run code from ConfigMaps.
#
#   npm run build && docker build --tag registry.example/glyphwork-steps:1 .
#   configureGlyphwork(app, { stepImage: 'registry.example/glyphwork-steps:1' })
FROM node:22.22.0-bookworm
COPY lib/steps /opt/glyphwork/steps
USER 1000
