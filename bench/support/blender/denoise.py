"""Open Image Denoise through its C API: python3 denoise.py [COLOUR [ALBEDO NORMAL] OUTPUT], all PFM files.

Without guides it uses the filter for lightmaps, and without arguments it only looks for the library.
It runs outside Blender, which has loaded another TBB.
"""
import ctypes
import json
import os
import sys
import time
from ctypes import c_bool, c_char_p, c_int, c_size_t, c_void_p

DEVICE_TYPE_CPU = 1
FORMAT_FLOAT3 = 3

try:
    library = ctypes.CDLL(os.environ.get("OIDN_LIBRARY") or "libOpenImageDenoise.so.2")
except OSError as error:
    sys.exit(str(error))


def call(name, *arguments):
    function = getattr(library, f"oidn{name}")
    function.restype = c_void_p if name.startswith("New") else c_int
    result = function(*arguments)
    return c_void_p(result) if name.startswith("New") else result


def read_pfm(path):
    with open(path, "rb") as file:
        header = [file.readline() for _ in range(3)]
        data = file.read()
    return header, ctypes.create_string_buffer(data, len(data))


def denoise(colour_path, guide_paths, output_path):
    header, colour = read_pfm(colour_path)
    images = {b"color": colour, **{name: read_pfm(path)[1] for name, path in zip((b"albedo", b"normal"), guide_paths)}}
    images[b"output"] = ctypes.create_string_buffer(len(colour))
    size = [c_size_t(int(side)) for side in header[1].split()]

    start, cpu_start = time.perf_counter(), os.times().user
    device = call("NewDevice", DEVICE_TYPE_CPU)
    call("CommitDevice", device)
    network = call("NewFilter", device, b"RT" if guide_paths else b"RTLightmap")
    for name, pixels in images.items():
        call("SetSharedFilterImage", network, name, pixels, FORMAT_FLOAT3, *size, *[c_size_t(0)] * 3)
    if guide_paths:
        call("SetFilterBool", network, b"hdr", c_bool(True))
    call("CommitFilter", network)
    call("ExecuteFilter", network)
    cost = {"seconds": time.perf_counter() - start, "cpuSeconds": os.times().user - cpu_start}

    message = c_char_p()
    if call("GetDeviceError", device, ctypes.byref(message)):
        sys.exit(f"Open Image Denoise: {message.value.decode()}")
    with open(output_path, "wb") as file:
        file.write(b"".join(header) + images[b"output"].raw)
    print("COST", json.dumps(cost))


if len(sys.argv) > 1:
    denoise(sys.argv[1], sys.argv[2:-1], sys.argv[-1])
