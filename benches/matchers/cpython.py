"""Times one full match. The pattern is the argument and the text is standard input."""

import re
import sys
import time

pattern = re.compile(sys.argv[1])
text = sys.stdin.read()
start = time.perf_counter()
matched = pattern.fullmatch(text) is not None
print(str(matched).lower(), time.perf_counter() - start)
