"""Serves the page on this machine: python -m my_package.page [PORT]"""

import argparse
import json
import platform
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

BUILT = Path(__file__).parent / "static" / "my-project"


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self) -> None:
        url = urlsplit(self.path)
        if url.path != "/api/greeting":
            return super().do_GET()
        name = dict(parse_qsl(url.query)).get("name", "world")
        greeting = f"Hello, {name}, from Python {platform.python_version()}!"
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps({"greeting": greeting}).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, nargs="?", default=8000)
    port = parser.parse_args().port
    if not (BUILT / "index.html").is_file():
        raise SystemExit("The page is not built. Run: wheelpack package --in-place")
    handler = partial(Handler, directory=str(BUILT))
    with ThreadingHTTPServer(("127.0.0.1", port), handler) as server:
        print(f"Open http://127.0.0.1:{server.server_port}/", flush=True)
        with suppress(KeyboardInterrupt):
            server.serve_forever()


if __name__ == "__main__":
    main()
