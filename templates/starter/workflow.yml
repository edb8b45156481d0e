name: kdpw-sim
on: [push, pull_request]
jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # DRIVER_SET_UP
      # Set this repository variable to where you keep kdpw-sim: a git+https URL, or a wheel.
      - run: pip install "$KDPW_SIM_SOURCE"
        env:
          KDPW_SIM_SOURCE: ${{ vars.KDPW_SIM_SOURCE }}
      - run: kdpw-sim run --cmd 'DRIVER_COMMAND' --strict --junit reports/junit.xml --html reports/report.html
      - run: kdpw-sim run --cmd 'DRIVER_COMMAND' --strict scenarios
      - run: kdpw-sim fuzz --cmd 'DRIVER_COMMAND' --seconds 30 --out reports/failures
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: kdpw-sim
          path: reports
