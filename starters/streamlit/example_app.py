"""Shows the component: streamlit run example_app.py"""

import streamlit as st

from my_package.component import counter

st.title("my-project")
st.write(f"Python has {counter()}")
