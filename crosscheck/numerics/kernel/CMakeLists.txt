# The hot loop of the numerics. The build's root, reduce/exact/kernel, adds this folder.
nanobind_add_module(_sampler NOMINSIZE module.cpp)

# points.cpp is compiled once for each instruction set; the module picks one at run time.
function(add_points name bytes)
  add_library(${name} OBJECT points.cpp)
  target_compile_definitions(${name} PRIVATE SUM_POINTS=${name} VECTOR_BYTES=${bytes})
  target_compile_options(${name} PRIVATE -O3 -fno-strict-aliasing -ffp-contract=fast ${ARGN})
  target_link_libraries(_sampler PRIVATE ${name})
endfunction()
add_points(points_portable 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_points(points_avx2 32 -mavx2 -mfma)
  add_points(points_avx512 64 -mavx512f)
  target_compile_definitions(_sampler PRIVATE X86_POINTS)
endif()

install(TARGETS _sampler LIBRARY DESTINATION crosscheck/numerics)
