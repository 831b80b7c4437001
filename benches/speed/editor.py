"""Times the language server's answers to edits, as an editor sees them."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

EDITS = 60


class Server:
    def __init__(self, binary: Path, folder: Path) -> None:
        self.process = subprocess.Popen([binary, "lsp"], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, method: str, params: object, **more: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self, key: str, value: object) -> dict[str, Any]:
        """The next message whose `key` is `value`."""
        assert self.process.stdout
        while True:
            headers = dict(line.split(b": ") for line in iter(self.process.stdout.readline, b"\r\n"))
            message: dict[str, Any] = json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))
            if message.get(key) == value:
                return message

    def diagnostics(self) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = self.receive("method", "textDocument/publishDiagnostics")["params"]["diagnostics"]
        return found


def time_edits(binary: Path, path: Path, slow_call: str) -> list[float]:
    """Seconds from each edit to its diagnostics.

    Each edit rewrites a last line as `slow_call` with a new number in it, so that the server also has a pattern
    to analyse that it has not seen.
    """
    text, server = path.read_text() + "\n", Server(binary, path.parent)
    uri, last = path.as_uri(), text.count("\n")
    with server.process:
        server.send("initialize", {"rootUri": path.parent.as_uri(), "capabilities": {}}, id=1)
        server.receive("id", 1)
        server.send("initialized", {})
        language = "python" if path.suffix == ".py" else "javascript"
        opened = {"uri": uri, "languageId": language, "version": 0, "text": text}
        server.send("textDocument/didOpen", {"textDocument": opened})
        server.diagnostics()

        times, line = [], ""
        for version in range(1, EDITS + 1):
            old = {"start": {"line": last, "character": 0}, "end": {"line": last, "character": len(line)}}
            line = slow_call.format(version)
            change = {
                "textDocument": {"uri": uri, "version": version},
                "contentChanges": [{"range": old, "text": line}],
            }
            start = time.perf_counter()
            server.send("textDocument/didChange", change)
            found = server.diagnostics()
            times.append(time.perf_counter() - start)
            if not any(diagnostic["range"]["start"]["line"] == last for diagnostic in found):
                raise RuntimeError(f"the server did not report the edited line of {path}")

        server.send("shutdown", None, id=2)
        server.receive("id", 2)
        server.send("exit", None)
    return times
