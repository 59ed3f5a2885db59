"""`dwpt prune`: free disk space by deleting the stored results of earlier versions of the code."""

import argparse
import contextlib

from dwpt.errors import InputError


def prune(arguments: argparse.Namespace) -> None:
    """Delete the superseded blocks of the build in a folder, and say what that frees."""
    from dwpt.pipeline.invocation import lock_build
    from dwpt.pipeline.prune import superseded

    root = arguments.folder.absolute()
    if not (root / "results").is_dir():
        raise InputError(f"{root} has no results/; name the folder in which you build")
    with contextlib.ExitStack() as unlock:
        if not arguments.dry_run:
            unlock.callback(lock_build(root / "results/lock").release)
        blocks, descriptions = superseded(root)
        megabytes = sum(file.stat().st_size for file in blocks) / 10**6
        files = [] if arguments.dry_run else [*blocks, *descriptions]
        for file in files:
            file.unlink()
        for folder in {file.parent for file in files}:
            if not any(folder.iterdir()):
                folder.rmdir()
    count = f"{len(blocks):,} superseded block{'' if len(blocks) == 1 else 's'}"
    if not blocks:
        print("No block is superseded, so there is nothing to free.")
    elif arguments.dry_run:
        print(f"Would delete {count}, and free {megabytes:,.2f} MB.")
    else:
        print(f"Deleted {count}, and freed {megabytes:,.2f} MB.")
