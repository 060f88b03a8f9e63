"""People's names and contact details never enter the warehouse."""

import re
import unicodedata

import polars as pl

_CONTACT = (
    r"[\w.+-]+@[\w-]+(\.[\w-]+)*\.[A-Za-z]{2,}"
    r"|(\([0-9]{3}\) ?|(?-u:\b)[0-9]{3}[-. ])[0-9]{3}[-.][0-9]{4}(?-u:\b)"
    r"|(?-u:\b)0[0-9]{1,2}-[0-9]{3,4}-[0-9]{4}(?-u:\b)"
    r"|\+[0-9]{1,3}[ -][0-9(][0-9 ()/-]{6,}[0-9]|\+[0-9]{10,14}(?-u:\b)"
)

_PRIVATE = re.compile(
    r"e ?mail|phone|telefon|tel[eé]fono|\b(tel|mobile|cell|fax|handy|mail|ssn|dob|passport|signature)\b|contact|kontakt"
    r"|addres|adresse|anschrift|direcci[oó]n|birth|geburt|surname|(first|last|full|user|given) ?name"
    r"|^(?!caused|delayed|affected).*(\bby|\bvon|ed to)$"
    r"|vorname|nachname|melder|bearbeiter|\bnom\b|pr[eé]nom|nombre|apellido"
    r"|성명|이름|성함|연락처|전화|휴대|메일|주소|주민|생년"
    r"|(담당|작성|보고|신고|책임|점검|등록|확인|승인|접수|처리)자|기관사"
)
_NO_CONTACT = re.compile(r"contact (wire|rail|line|point|type)|mobile (plant|equipment|crane)|(load|fuel|battery) cell")
_FREE_TEXT = re.compile(
    r"narrative|descri|comment|\bnotes?\b|remark|summary|\bdetails?$|what happened|statement|free text"
    r"|beschreibung|bemerkung|kommentar|notiz|개요|경위|내용|비고|메모"
)
# Prose, a capitalised word after the first, or a script without capitals.
_MAY_HOLD_NAME = r"(?s).{81}|\S[^\pL\pN]+\p{Lu}[\pL'.]|\p{Lo}"
_ROLE = re.compile(
    r"\b(report|prepar|authori[sz]|approv|review|inspect|investigat|supervis|operat|manag|engine|offic|driv|work|call"
    r"|own|dispatch|respond|record|observ|lead|custom|passeng|us)(er|or)s?\b"
    r"|\b(persons?|people|employees?|staff|crew|victims?|witness(es)?|patient|technician|foreman|author|assignee|who"
    r"|responsible|resident|injured|casualty|deceased|verletzter?|fahrer|mitarbeiter|zeuge)\b|(피해|사상|사망|부상|작업|운전|목격)자"
)
# "Driver age" and "Workers injured" are about people, but name none.
_FACT_ABOUT_PEOPLE = re.compile(
    r"\b(age|sex|gender|type|role|class|category|group|error|fault|company|count)\b|유형|구분"
)
_THING = re.compile(
    r"\b(line|pipe|pipeline|site|station|depot|plant|asset|route|segment|section|system|area|region|city|county|state"
    r"|country|district|location|place|track|train|tunnel|facility|equipment|component|product|material|cause|company"
    r"|unit|project|building|zone|series|event|incident|category|type|valve|street|road|bridge|crossing|junction"
    r"|platform|yard|vessel|ship|vehicle|tank|pump|field|well|river|town|province|branch|division|department|service"
    r"|substance|chemical|hazard|fault|failure|defect|signal|model|part|column)\b"
)
_NO_NAME = r"(?i)^(-?[\d.,]{1,6}|y|n|yes|no|true|false|-)$"


def without_contacts(cells: pl.Series) -> pl.Series:
    """The cells with e-mail addresses and telephone numbers removed. They are found by pattern, in any column."""
    return cells.str.replace_all(_CONTACT, "[removed]") if cells.str.contains(_CONTACT).any() else cells


def may_name_people(cells: pl.Series) -> bool:
    """Whether a column of a team's own file may name people, judged by its header.

    In doubt it does, unless its cells can hold no name.
    """
    header = _in_words(cells.name)
    if _PRIVATE.search(_NO_CONTACT.sub("", header)):
        return True
    if _is_role(header):
        return not cells.str.contains(_NO_NAME).all()
    if re.search(r"names?\b", header) and (_ROLE.search(header) or not _THING.search(header)):
        return True
    return bool(_FREE_TEXT.search(header) and cells.str.contains(_MAY_HOLD_NAME).any())


def privacy_depends_on_cells(header: str) -> bool:
    """Whether it takes the cells to tell if a column may name people."""
    return _is_role(_in_words(header)) or bool(_FREE_TEXT.search(_in_words(header)))


def _is_role(header: str) -> bool:
    return bool(_ROLE.search(header) and not _FACT_ABOUT_PEOPLE.search(header))


def _in_words(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", unicodedata.normalize("NFKC", header)).lower().strip()
