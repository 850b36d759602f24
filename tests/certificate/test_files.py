"""The files of a certificate: what they carry, what they are made from, and the command."""

import json
import sys
from dataclasses import replace

import pypdf
import pytest
from certified import as_found, one_weight
from documents import AWKWARD, awkward
from jobs import with_row, with_settings
from lxml import html
from matplotlib.image import imsave

import masscal
from masscal import certificate, dcc
from masscal.calibration import verify
from masscal.calibration.as_found import as_found_result
from masscal.job import Balance, Capability, Reading

BOTH = pytest.mark.parametrize("suffix", [".pdf", ".html"])


def attachments(path):
    return {name: data for name, (data,) in pypdf.PdfReader(path).attachments.items()}


@pytest.fixture
def folder(tmp_path):
    """A saved job with its job as found, a logo, and a file that causes a warning."""
    job = tmp_path / "private folder" / "job"
    masscal.save(one_weight(as_found="before", logo=str(job.parent / "logo.png")), job)
    masscal.save(as_found(0.1), job / "before")
    imsave(job.parent / "logo.png", [[0.0, 1.0], [1.0, 0.0]])
    (job / "sketch.csv").write_text("a\n")
    return job


def test_the_pdf_carries_the_dcc_and_results_that_verify(folder, tmp_path):
    result, path = masscal.calibrate(masscal.load(folder)), tmp_path / "c.pdf"
    certificate.write(result, path)
    reader = pypdf.PdfReader(path)
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert len(reader.root_object["/AF"]) == 3
    assert len(reader.pages[0].images) == 1
    for name, data in attachments(path).items():
        (tmp_path / name).write_bytes(data)
        assert b"private folder" not in data
    assert b"private folder" not in path.read_bytes()
    assert "private folder" in result.warnings[0]
    stated = dcc.read(tmp_path / "dcc.xml")["1 kg"].correction_mg
    assert (stated.value, stated.u) == (result["1 kg"].correction_mg, result["1 kg"].u_mg)
    for name, correction in (("result.json", 1.2342), ("result-as-found.json", 0.5)):
        stored = masscal.load_result(tmp_path / name)
        assert stored["1 kg"].correction_mg == pytest.approx(correction, abs=1e-3)
        assert verify(stored).agrees


@pytest.mark.parametrize(("attach", "names"), [("dcc", ["dcc.xml"]), ("nothing", [])])
def test_a_laboratory_can_keep_its_readings(issue, attach, names):
    written = issue(one_weight(attach=attach), ".pdf")
    assert list(attachments(written.path)) == names
    assert "result.json" not in written.text


def test_a_coverage_that_no_dcc_can_state_still_gives_a_pdf(issue):
    written = issue(with_settings(one_weight(), coverage=0.68), ".pdf")
    assert list(attachments(written.path)) == ["result.json"]
    assert "carries no DCC" in written.remarks


def test_a_long_word_stays_on_the_page_and_can_be_copied(issue):
    name = "Laboratorium" * 9
    page = pypdf.PdfReader(issue(with_settings(one_weight(), "laboratory", name=name), ".pdf").path)
    lines = page.pages[0].extract_text().splitlines()
    assert name in "".join(lines).replace(" ", "")
    assert not any(name in line for line in lines)


def test_the_same_result_gives_the_same_bytes(issue):
    first = issue(one_weight(), ".pdf").path.read_bytes()
    assert issue(one_weight(), ".pdf").path.read_bytes() == first


@BOTH
def test_text_stays_text(issue, suffix):
    remark = '#read("main.typ") *a* $b$ // c <script>d</script> {{ 7*7 }} {number} \\u{41} --'
    # Typst's own fonts have no Chinese.
    names = AWKWARD | {"100g": '"]]>'}
    job = with_settings(awkward(names), "certificate", remark=remark, accepted="{reason} #e")
    written = issue(job, suffix)
    settings = job.settings
    for text in (*names.values(), remark, settings.title, settings.certificate.number):
        assert text in written.text
    assert "{reason} #e" in written.text
    if suffix == ".html":
        page = html.parse(written.path)
        assert not page.xpath("//script | //u | //b")
        assert "counter(page)" in page.findtext(".//style")


def test_a_character_without_a_font_is_named(issue):
    with pytest.raises(masscal.InputError, match="no font on this computer has a character"):
        issue(one_weight(remark="\U0003fffd"), ".pdf")


@BOTH
def test_a_template_can_be_replaced_and_a_draft_stays_marked(issue, tmp_path, suffix):
    setting, text = {
        ".pdf": ("pdf_template", 'Ours: #json("certificate.json").number #pagebreak() More'),
        ".html": ("html_template", "<html><body>Ours: {{ certificate.number }}</body></html>"),
    }[suffix]
    (tmp_path / "own").write_text(text)
    job = one_weight(**{setting: str(tmp_path / "own")})
    slip = replace(job.comparisons[0], difference_mg=3.0)
    written = issue(replace(job, comparisons=(*job.comparisons, slip)), suffix)
    assert "Ours: M-2025-017" in written.text
    assert all("DRAFT" in page for page in written.pages)


@pytest.mark.parametrize(
    ("setting", "content", "suffix", "message"),
    [
        ("logo", None, ".html", "certificate.logo names .*own', but there is no such file"),
        ("as_found", None, ".html", "certificate.as_found names .*own', but there is no such"),
        ("logo", b"%PDF-1.4", ".html", "own: this is not a PNG, JPEG or SVG"),
        ("logo", b"\x89PNG\r\n\x1a\ncut", ".pdf", "own: this picture cannot be used"),
        ("pdf_template", b"a\n#nothing", ".pdf", "own, line 2: .*unknown variable"),
        ("html_template", b"a\n{% if %}", ".html", "own, line 2: this template cannot be used"),
        ("html_template", b"{{ certificate.nothing }}", ".html", "own.*: .*'nothing'"),
    ],
)
def test_a_bad_file_is_named_and_the_old_certificate_stays(
    issue, tmp_path, setting, content, suffix, message
):
    if content:
        (tmp_path / "own").write_bytes(content)
    (tmp_path / f"certificate{suffix}").write_text("old")
    with pytest.raises(masscal.InputError, match=message):
        issue(one_weight(**{setting: str(tmp_path / "own")}), suffix)
    assert (tmp_path / f"certificate{suffix}").read_text() == "old"


def test_a_template_that_needs_a_download_is_refused_before_typst_runs(
    issue, tmp_path, monkeypatch
):
    monkeypatch.delattr("typst.Compiler")
    (tmp_path / "own").write_text('#import "@preview/example:0.1.0"')
    with pytest.raises(masscal.InputError, match="own, line 1: a template cannot import a package"):
        issue(one_weight(pdf_template=str(tmp_path / "own")), ".pdf")


@pytest.mark.parametrize("package", ["babel", "typst"])
def test_a_missing_extra_is_named(issue, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(masscal.InputError, match=r"pip install 'masscal\[certificate\]'"):
        issue(one_weight(), ".pdf")


def test_the_command_writes_a_certificate_beside_a_report(run, folder, tmp_path):
    files = {flag: tmp_path / f"{flag}.html" for flag in ("certificate", "report")}
    flags = [part for flag, path in files.items() for part in (f"--{flag}", path)]
    done = run("calibrate", folder, *flags, "--language", "de", "--dcc", tmp_path / "d.xml")
    assert done.exit_code == 0
    page = files["certificate"].read_text(encoding="utf-8")
    assert "Masse im Eingangszustand" in page
    assert "data:image/png;base64," in page
    assert "Kalibrierschein" not in files["report"].read_text(encoding="utf-8")
    assert "masscal_asFound" in (tmp_path / "d.xml").read_text(encoding="utf-8")


def test_the_flag_names_a_result_or_a_job_that_shares_the_references(run, tmp_path):
    def saved(name, job):
        masscal.save(job, tmp_path / name)
        return tmp_path / name

    earlier = tmp_path / "earlier.json"
    assert run("calibrate", saved("earlier", as_found(0.1)), "--output", earlier).exit_code == 0
    empty = {"correction_mg": None, "u_correction_mg": None}
    left = saved("left.xlsx", with_row(one_weight(), "weights", 0, **empty))
    found = saved("found.xlsx", with_row(as_found(0.2), "weights", 0, **empty))
    for given, correction in ((earlier, "+0.50"), (found, "+0.60")):
        flags = "--references", earlier, "--as-found", given, "--certificate", tmp_path / "c.html"
        assert run("calibrate", left, *flags).exit_code == 0
        assert correction in (tmp_path / "c.html").read_text(encoding="utf-8")
    done = run(
        "calibrate", left, *flags[:2], "--as-found", earlier, "--output", earlier, *flags[4:]
    )
    assert done.exit_code == 2


def test_the_copied_templates_give_the_same_certificate(run, issue, tmp_path):
    own = tmp_path / "own"
    assert len(json.loads(run("templates", own, "--json").stdout)["files"]) == 6
    copies = {
        "pdf_template": str(own / "certificate.typ"),
        "html_template": str(own / "certificate.html"),
        "catalogue": str(own / "fr.toml"),
    }
    for suffix in (".pdf", ".html"):
        expected = issue(one_weight(language="fr"), suffix).pages
        assert issue(one_weight(language="fr", **copies), suffix).pages == expected


def test_a_template_is_never_overwritten(issue, tmp_path):
    (tmp_path / "certificate.html").write_text("ours")
    with pytest.raises(masscal.InputError, match="this is an input"):
        issue(one_weight(html_template=str(tmp_path / "certificate.html")))


def test_the_remarks_name_a_slip(issue):
    shown = [0.001, 0.125, 0.124, -0.003, 0.002, 0.124, 0.512, 0.001, 0.001, 0.124, 0.123, 0.001]
    loads = [("Standard",), ("1 kg",), ("1 kg",), ("Standard",)] * 3
    rows = tuple(
        Reading("S1", load, value, air_density_kg_m3=1.2)
        for load, value in zip(loads, shown, strict=True)
    )
    slipped = replace(one_weight(), comparisons=(), readings=rows)
    slipped = with_row(slipped, "weights", 0, u_correction_mg=0.01)
    slipped = with_row(slipped, "weights", 1, u_density_kg_m3=70.0)
    remarks = issue(slipped).remarks
    assert "The data may hold a slip" in remarks
    # The density makes u of the mass 1.3 mg, which would hide the change.
    assert "readings[6]" in remarks
    assert "the conventional correction of '1 kg' would be 0.524 mg" in remarks
    assert "The data as found may hold a slip" in issue(one_weight(), found=slipped).remarks
    assert "slip" not in issue(one_weight()).remarks


def test_the_remarks_name_a_density_that_differs_as_found(issue):
    brass = with_row(as_found(), "weights", 1, density_kg_m3=None, material="brass")
    assert "density of '1 kg' is not the same" in issue(one_weight(), found=brass).remarks
    by_volume = with_row(as_found(), "weights", 1, density_kg_m3=None, volume_cm3=125.0)
    assert "not the same" not in issue(one_weight(), found=by_volume).remarks


def test_only_the_references_and_balances_that_were_used_are_named(issue):
    job = with_row(one_weight(), "comparisons", 0, balance="Comparator 1")
    spare = replace(job.weights[0], name="Spare", serial_number="R-9", certificate=None)
    failed = replace(job.comparisons[0], minus=("Spare",), balance="Broken", excluded="no power")
    job = replace(
        job,
        weights=(*job.weights, spare),
        comparisons=(*job.comparisons, failed),
        balances=(*job.balances, Balance("Broken")),
    )
    written = issue(job, ".pdf")
    for text in (written.text, attachments(written.path)["dcc.xml"].decode()):
        assert [word in text for word in ("R-1", "Comparator 1")] == [True, True]
        assert [word in text for word in ("R-9", "Broken")] == [False, False]
    assert "the certificate of each reference" not in written.remarks


def test_the_capabilities_also_hold_as_found(issue, tmp_path):
    left = masscal.calibrate(replace(one_weight(), capabilities=(Capability(1e6, 1.5),)))
    masscal.save(as_found(), tmp_path / "before")
    assert as_found_result(left, tmp_path / "before")["1 kg"].certified_u_mg == 1.5
    assert "without the table 'capabilities'" in issue(left, found=as_found()).remarks


def test_the_remarks_name_a_class_that_differs_as_found(issue):
    coarser = with_settings(as_found(), accuracy_class="M1")
    assert "class or tolerance of '1 kg'" in issue(one_weight(), found=coarser).remarks
    assert "class or tolerance" not in issue(one_weight(), found=as_found()).remarks
