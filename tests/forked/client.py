"""`client.py ADDRESS ARGUMENTS`: has the server run `python ARGUMENTS` in this process's place."""

import marshal
import os
import socket
import sys

address, *arguments = sys.argv[1:]
files = [number for number in range(64) if os.path.exists(f"/dev/fd/{number}")]  # noqa: PTH110 (pathlib is slow to load)
request = (arguments, os.getcwd(), dict(os.environ), os.getpgrp(), files)  # noqa: PTH109
with socket.socket(socket.AF_UNIX) as line:
    line.connect(address)
    socket.send_fds(line, [b"f"], files)
    line.sendall(marshal.dumps(request))
    (status,) = line.recv(1)
os._exit(status)
