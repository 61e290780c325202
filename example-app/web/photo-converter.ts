import { InvalidValueError, MultipartFile, type Converter } from 'fastify-web-mvc'
import { Photo, toPhoto } from '../clinic/photos.js'

/** Turns an upload into a Photo. An InvalidValueError becomes an error of the upload's field. */
export const photoConverter: Converter = {
  from: MultipartFile,
  to: Photo,
  async convert(file: MultipartFile) {
    const photo = toPhoto(await file.buffer())
    if (!photo) throw new InvalidValueError('must be a PNG, JPEG, GIF or WebP image')
    return photo
  }
}
