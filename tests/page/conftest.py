from dashboard._compat.remembered import remember_class_lookups

remember_class_lookups()  # as a server does; the notebooks' tests run without
