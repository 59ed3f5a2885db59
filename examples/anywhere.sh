#!/bin/sh
# With dwpt installed, these work in any empty folder.
set -eu
examples=$(dirname "$0")

dwpt run figures/fig4.pdf --cores 2 --config draws=100

dwpt init study.yaml
dwpt run figures/noise.pdf --report report.html --cores 2 --configfile study.yaml

dwpt solve "$examples/channels.csv" --min-pu-rate 2 --output designs.mat
