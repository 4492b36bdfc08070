"""The commands of docs/walkthrough.md, as they stand there, lead to the alert that it promises."""

import ast
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from tests.pipeline.command import Command, cdlda

PAGE = (Path(__file__).parents[2] / "docs" / "walkthrough.md").read_text()
SHELL = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL))
STEPS = re.findall(r"(.*?)(?: <<'END'\n((?s:.*?))END)?\n", SHELL)
PATIENCE_SECONDS = 300


def test_from_a_folder_of_logs_to_an_alert(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, port = [], "0"  # any free one, in place of the page's
    with ThreadPoolExecutor(1) as reader, ExitStack() as running:

        def heard():
            return reader.submit(hook.stdout.readline).result(PATIENCE_SECONDS)

        for line, text in STEPS:
            program, *words = shlex.split(line.partition(" | ")[0].replace("8080", port))
            if "serve_forever" in text:
                script = [sys.executable, "-u", "-c", text.replace("8080", port)]
                hook = subprocess.Popen(script, stdout=subprocess.PIPE, text=True)
                running.enter_context(hook)
                running.callback(hook.kill)
                port = heard().split()[-1]
            elif program == "python":
                exec(text, {})
            elif program == "cat":
                subprocess.run(line, shell=True, input=text, text=True, check=True)
            elif words[0] == "watch" and "--test" not in words:
                running.enter_context(Command(*words))
            else:
                printed.append(cdlda(*words).text)
        _, (change, label, summary, note) = (ast.literal_eval(heard()) for _ in range(2))

    assert (change, label, note) == ("opened", "Cable fault", "Check the patch panel first")
    assert "ams1-edge1 ens0f5" in summary
    _, run, story, incident, none, *_ = printed
    assert "6 incidents in 2 families, none open." in run
    assert all("Incident 3 (cleared): Link ams1-" in text for text in (story, incident))
    assert "There is no incident" in none
