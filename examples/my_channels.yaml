# The file sets `draws` and `antennas`, and its values include the path loss.
figures:
  my_channels:
    x: {parameter: p_dest_dbm, values: [20, 25, 30, 35, 40]}
    set: {channels: channels.csv}    # or .mat, .npz, .h5
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
