/* Stands in for the encoder x265, to which libheif is linked. Retouch only decodes HEIC. */
const void *X265_API_GET(int depth) { return 0; }
void x265_cleanup(void) {}
