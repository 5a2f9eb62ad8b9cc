import pytest

from harness._programs.intake.text import decode

WESTERN = "# Größe der Stichprobe, déjà vu\ndef tirage(durée):\n    return durée\n"
CHINESE = "# 用逆变换法生成指数分布的随机数\ndef 抽样(n):\n    return n\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((WESTERN, name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
        *((WESTERN, name) for name in ["cp1252", "mac_roman", "cp850"]),
        ("# l’été – “ça” coûte 5 €\n", "cp1252"),
        ("# distribuição não é uniforme\n", "cp1252"),
        (CHINESE, "gbk"),
        (CHINESE, "utf-16-le"),
        ("x = 1  # 均\n# 指数\n", "gbk"),
        ("# 使用逆變換法產生指數分佈的隨機數，並且計算平均值與變異數\n", "big5"),
        ("# 逆関数法で指数分布に従う乱数を生成する。表示は十分です\n", "cp932"),
        ("# Метод обратной функции для показательного распределения\n", "cp1251"),
        ("# -*- coding: koi8-r -*-\n# Метод\n", "koi8-r"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(text, encoding, line_end):
    assert decode(text.replace("\n", line_end).encode(encoding)) == text


def test_one_stray_byte_spoils_nothing_else():
    assert decode(WESTERN.encode() + b"# \xe9\n") == WESTERN + "# \ufffd\n"


@pytest.mark.parametrize("codec", ["nonsense", "hex", "utf-16", "unicode_escape", "idna"])
def test_a_declaration_that_cannot_be_true_is_ignored(codec):
    text = f"# coding: {codec}\nx = 'é\\n'\n"
    assert decode(text.encode("cp1252")) == text
