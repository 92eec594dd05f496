"""A program that stays alive between tasks. It executes each argument as a shell command, then runs
test.ini with the plugins in mine/, and prints the number of steps or the error."""

import ctypes
import os
import sys


class Error(ctypes.Structure):
    _fields_ = [("domain", ctypes.c_uint32), ("code", ctypes.c_int), ("message", ctypes.c_char_p)]


library = ctypes.CDLL(sys.argv[1])
library.kestrel_task_new.restype = ctypes.c_void_p
library.kestrel_task_number.restype = ctypes.c_double
for command in sys.argv[2:]:
    assert os.system(command) == 0
    task = ctypes.c_void_p(library.kestrel_task_new(b"run", b"test.ini"))
    library.kestrel_task_add_plugin_path(task, b"mine")
    library.kestrel_task_set_threads(task, 1)
    error = ctypes.POINTER(Error)()
    if library.kestrel_task_run(task, ctypes.byref(error)):
        print(int(library.kestrel_task_number(task, b"steps")))
    else:
        print(error.contents.message.decode())
