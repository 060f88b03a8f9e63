"""Run as a program of its own: a line of JSON with a chart in, a line of JSON with its SVG out.

vl-convert holds Python's lock while it draws, and aborts its process on some faults.
"""

import json
import sys

import vl_convert

if __name__ == "__main__":
    for line in sys.stdin:
        try:
            answer = {"svg": vl_convert.vegalite_to_svg(**json.loads(line), allowed_base_urls=[])}
        except ValueError as error:
            answer = {"problem": " ".join(str(error).splitlines()[:2])}
        print(json.dumps(answer), flush=True)
