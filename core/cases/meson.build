core_sources += files('cases.c', 'journal.c', 'ledger.c', 'relay.c')
