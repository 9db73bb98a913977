# A program of its own, because it replaces operator new.
sluice_add_test(allocation allocation_test.cpp explain_test.cpp submitter_test.cpp upload_test.cpp ../benchmarks/heap.cpp)
