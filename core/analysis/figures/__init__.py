"""The figures of reports and plans. They are drawn with matplotlib, without pyplot's global state."""
