import re

import pandas as pd

from gapso.study.html_tables import table_html


def test_a_dash_is_set_as_the_rest_of_its_column():
    frame = pd.DataFrame({"fault": ["late", None], "gap": [1.0, None]})
    dashes = re.findall(r'<td class="([^"]*)"\s*>–</td>', table_html(frame, "1", 2, None))
    assert ["text" in classes.split() for classes in dashes] == [True, False]
