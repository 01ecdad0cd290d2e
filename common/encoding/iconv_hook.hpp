#pragma once

#include <expat.h>

namespace xcapclient::encoding {

/// Expat's XML_UnknownEncodingHandler: describes the encoding `name` to it, if iconv knows that encoding.
int describe(void* unused, const char* name, XML_Encoding* description);

} // namespace xcapclient::encoding
