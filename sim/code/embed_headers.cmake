# cmake -DHEADERS=<folder> -DOUTPUT=<file.c> -P embed_headers.cmake: writes the table in installed_headers.h.
file(GLOB files RELATIVE "${HEADERS}" "${HEADERS}/*.h")
foreach(file IN LISTS files)
  file(READ "${HEADERS}/${file}" bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND rows "{\"${file}\", (const char *)(const unsigned char[]){${bytes}0}},\n")
endforeach()
file(WRITE "${OUTPUT}"
  "#include \"code/installed_headers.h\"\nconst struct installed_header INSTALLED_HEADERS[] = {\n${rows}{0, 0}};\n")
