#!/bin/bash
# Makes d3-zoom.min.js, the zoom library that every page embeds, with the licences of its packages. It needs npm.
set -euo pipefail
target="$(cd "$(dirname "$0")" && pwd)/d3-zoom.min.js"
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"
npm install --silent d3-zoom@3.0.1 d3-selection@3.0.1 esbuild@0.28.2
echo 'export { zoom, zoomIdentity, zoomTransform } from "d3-zoom"; export { select } from "d3-selection";' >entry.js
{
    echo "/*! The d3-zoom library (https://d3js.org), bundled by treecut's d3-zoom.sh from these packages:"
    for package in node_modules/d3-*; do
        node -p "const { name, version } = require('./$package/package.json'); name + ' ' + version"
    done
    printf '\nAll but d3-ease are under this licence:\n\n%s\n' "$(cat node_modules/d3-zoom/LICENSE)"
    printf '\nd3-ease is under this one:\n\n%s\n*/\n' "$(cat node_modules/d3-ease/LICENSE)"
    npx esbuild entry.js --bundle --minify --format=iife --global-name=d3
} >"$target"
