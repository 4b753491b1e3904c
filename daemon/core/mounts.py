"""Which kind of file system a file is on."""

import os
from pathlib import Path

MOUNTS = Path("/proc/self/mountinfo")
NETWORKED = ("nfs", "cifs", "smb", "9p", "ceph", "lustre", "afs", "fuse.", "glusterfs")


def file_system_of(file: os.stat_result) -> str:
    """Its type as Linux names it, such as "ext4", or "" if that cannot be told."""
    device = f"{os.major(file.st_dev)}:{os.minor(file.st_dev)}"
    mounts = MOUNTS.read_text(errors="replace").splitlines() if MOUNTS.exists() else []
    return next((m.partition(" - ")[2].split()[0] for m in mounts if m.split()[2] == device), "")


def is_networked(file_system: str) -> bool:
    """Whether a type of file system is, or may be, on another machine."""
    return file_system.startswith(NETWORKED) and "overlay" not in file_system
