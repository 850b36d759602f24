import re
import tomllib

import pytest
from certified import one_weight

import masscal
from masscal.certificate.language import CATALOGUES, Language


@pytest.mark.parametrize("suffix", [".pdf", ".html"])
@pytest.mark.parametrize(
    ("language", "parts"),
    [
        ("de", ["Kalibrierschein", "14. März 2025", "+1,23 0,64 2,00", "95,45 %", "Deutschland"]),
        ("fr", ["Certificat d’étalonnage", "14 mars 2025", "+1,23 0,64 2,00", "1,2 kg/m³"]),
        ("es", ["Certificado de calibración", "14 de marzo de 2025", "+1,23 0,64 2,00"]),
        ("es-mx", ["Certificado de calibración", "+1.23 0.64 2.00", "1.2 kg/m³"]),
        ("en_US", ["March 14, 2025", "+1.23 0.64 2.00"]),
    ],
)
def test_words_dates_and_decimal_signs(issue, suffix, language, parts):
    written = issue(one_weight(language=language), suffix)
    assert [part for part in parts if part not in written.text] == []
    assert not written.remarks


def test_the_catalogues_have_the_same_keys_and_placeholders():
    def shape(code):
        texts = tomllib.loads((CATALOGUES / f"{code}.toml").read_text(encoding="utf-8"))[code]
        return {key: sorted(re.findall(r"\{.*?\}", text)) for key, text in texts.items()}

    assert shape("en") == shape("de") == shape("fr") == shape("es")


@pytest.mark.parametrize(
    ("digits", "written"),
    [
        ("1234.5678", "1234,5678"),
        ("-0.00010", "−0,000 10"),
        ("1234567.1234567", "+1 234 567,123 456 7"),
        ("0.00", "0,00"),
    ],
)
def test_digits_are_grouped_as_in_the_si(digits, written):
    found = Language("de").number(digits, signed=written[0] != "1")
    assert found.replace("\u202f", " ") == written


def with_catalogue(tmp_path, text, language, encoding="utf-8"):
    (tmp_path / "words.toml").write_text(text, encoding=encoding)
    return one_weight(catalogue=str(tmp_path / "words.toml"), language=language)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_laboratory_can_change_single_words(issue, tmp_path, encoding):
    text = '[de]\ntitle = "Prüfschein"\n[de-CH]\ncustomer = "Kundin"'
    written = issue(with_catalogue(tmp_path, text, "de_CH", encoding))
    assert all(word in written.text for word in ("Prüfschein", "Kundin", "Messergebnisse"))
    assert not written.remarks


def test_a_new_language_says_which_words_it_lacks(issue, tmp_path):
    written = issue(with_catalogue(tmp_path, '[it]\ntitle = "Certificato di taratura"', "it"))
    assert all(word in written.text for word in ("di taratura", "14 marzo 2025", "+1,23"))
    assert re.search("in English, because the catalogue lacks them: .*customer", written.remarks)
    assert "title" not in written.remarks


@pytest.mark.parametrize(
    ("text", "language", "message"),
    [
        ('[de]\ntitel = "x"', "de", "words.toml: unknown key 'titel'. Did you mean 'title'"),
        ('title = "x"', "de", "below the code of its language"),
        ('[de]\npage = "Blatt {page}"', "de", "must hold {page} and {pages}"),
        ('[de]\ntitle = "{number}"', "de", "must hold no name in braces"),
        ("[de]\ntitle = 3", "de", "needs a text"),
        ("[de]\ntitle = x", "de", "not valid TOML"),
        ('[it]\ntitle = "x"', "pt", "no catalogue for the language 'pt'. .*de, en, es, fr, it"),
        ('[qq]\ntitle = "x"', "qq", "the dates of the language 'qq' are not known"),
    ],
)
def test_a_fault_in_a_catalogue_is_named(issue, tmp_path, text, language, message):
    with pytest.raises(masscal.InputError, match=message):
        issue(with_catalogue(tmp_path, text, language))
