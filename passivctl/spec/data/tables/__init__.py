"""Tables of frequency and response, as instruments, simulators and spreadsheets write them."""
