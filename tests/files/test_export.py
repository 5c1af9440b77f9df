import codecs
import io

import pandas as pd

from gapso.files.export import to_csv


def test_accents_get_the_mark_that_excel_needs():
    table = pd.DataFrame({"instance": ["Café", "东门"]})
    data = to_csv(table, index=False).encode()
    assert data.startswith(codecs.BOM_UTF8) and pd.read_csv(io.BytesIO(data)).equals(table)
    assert to_csv(pd.DataFrame({"instance": ["R101"]}), index=False) == "instance\nR101\n"
