from cdlda_pipeline.report import rendering
from cdlda_pipeline.report.html import write_report
from tests.report.warehouse import make_warehouse


def test_kept_templates_give_the_same_report_even_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    warehouse = make_warehouse()

    def report():
        rendering.template.cache_clear()
        rendering._environment.cache_clear()
        write_report(warehouse, tmp_path / "report.html")
        return (tmp_path / "report.html").read_bytes()

    first = report()
    assert report() == first
    kept = list(tmp_path.glob("cdlda/pages/*"))
    assert kept
    for path in kept:
        path.write_bytes(path.read_bytes()[:20])
    assert report() == first
