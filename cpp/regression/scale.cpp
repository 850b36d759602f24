// A scale's model and its covariances. scale_fit.cpp evaluates the readings.
#include "masscal/scale.hpp"

#include <cmath>

#include "linalg/checks.hpp"
#include "masscal/dense.hpp"
#include "masscal/error.hpp"
#include "masscal/least_squares.hpp"
#include "regression/scale_parts.hpp"

namespace masscal {

void regression::require_matrix(const Matrix& matrix, const std::string& name, Index rows,
                                Index columns) {
  if (matrix.rows() != rows || matrix.cols() != columns) {
    reject(name + " must be a " + linalg::shape_text(rows, columns) + " matrix, not " +
           linalg::shape_text(matrix.rows(), matrix.cols()));
  }
  if (!matrix.allFinite()) {
    reject("every value of " + name + " must be finite");
  }
}

namespace {

using regression::require_matrix;

// A square matrix may be one number or its diagonal.
Matrix expanded(const ScaleModel::Given& given, double otherwise, const char* name, Index rows,
                Index columns) {
  Matrix matrix = given.value_or(Matrix::Constant(1, 1, otherwise));
  if (rows == columns && matrix.size() == 1) {
    matrix = Matrix(Vector::Constant(rows, matrix(0)).asDiagonal());
  } else if (rows == columns && matrix.size() == rows &&
             (matrix.rows() == 1 || matrix.cols() == 1)) {
    matrix = Matrix(Vector(matrix.reshaped()).asDiagonal());
  }
  require_matrix(matrix, name, rows, columns);
  return matrix;
}

Matrix root_of_weights(const ScaleModel::Given& given, const std::string& name, Index count) {
  Matrix root = cholesky(expanded(given, 1.0, name.c_str(), count, count), name);
  if (root.col(count - 1).isZero(0.0)) {
    reject(name + " must be positive definite");
  }
  return root;
}

Matrix influences(const ScaleModel::Given& given, double u, const std::string& axis, Index count) {
  Matrix matrix = given.value_or(Matrix(count, 0));
  require_matrix(matrix, "influences_" + axis, count, matrix.cols());
  if (!(u >= 0.0 && std::isfinite(u)) || (u > 0.0 && matrix.cols() == 0)) {
    reject("u_" + axis + " must be finite and not negative, and needs influences_" + axis);
  }
  return matrix;
}

}  // namespace

Scale::Scale(const ScaleModel& model) : design_(model.design) {
  const Index count = design_.rows();
  if (count > most_scale_points) {
    reject("the scale has " + std::to_string(count) + " points, and the limit is " +
           std::to_string(most_scale_points) + "; give repeated readings as replicates");
  }
  transfer_ = expanded(model.transfer, -1.0, "transfer", count, count);
  SolveOptions options;
  options.gain = true;
  const Solution plain = least_squares(
      {design_, Vector::Zero(count), {{}, std::vector<double>(count, 1.0), {}}, {}, {}}, options);

  root_y_ = root_of_weights(model.weights_y, "weights_y", count);
  root_x_ = root_of_weights(model.weights_x, "weights_x", count);
  weights_xy_ = model.weights_xy ? expanded(model.weights_xy, 0.0, "weights_xy", count, count)
                                 : multiply(root_x_, root_y_.transpose());
  const Matrix cross = multiply(transfer_, weights_xy_);
  type_a_ = {gram(root_y_), gram(multiply(transfer_, root_x_)), cross + cross.transpose()};
  set_type_b(model);

  const Matrix outside = factor_ - multiply(design_, multiply(plain.gain, factor_));
  const bool present = !factor_.isZero(0.0);
  situation_.absorbed = present;
  for (Index j = 0; j < factor_.cols(); ++j) {
    situation_.absorbed = situation_.absorbed && outside.col(j).cwiseAbs().maxCoeff() <=
                                                     1e-10 * factor_.col(j).cwiseAbs().maxCoeff();
  }
  situation_.type_b_matters = present && !situation_.absorbed && !model.negligible_type_b;
  const Matrix& of_y = type_a_[0];
  const Matrix& of_x = type_a_[1];
  situation_.same_weights = (of_x * of_y.trace() - of_y * of_x.trace()).cwiseAbs().maxCoeff() <=
                            1e-10 * of_x.maxCoeff() * of_y.trace();
  situation_.dof = plain.dof;
}

void Scale::set_type_b(const ScaleModel& model) {
  const Index count = design_.rows();
  influences_y_ = influences(model.influences_y, model.u_y, "y", count);
  influences_x_ = multiply(transfer_, influences(model.influences_x, model.u_x, "x", count));
  const Index of_y = influences_y_.cols();
  const Index of_x = influences_x_.cols();
  const ScaleComponents type_b{model.u_y * model.u_y, model.u_x * model.u_x, model.u_xy};
  if (!std::isfinite(type_b.xy) || (type_b.xy != 0.0 && of_y * of_x == 0)) {
    reject("u_xy must be finite, and needs both influences_y and influences_x");
  }
  Matrix joint = Matrix::Zero(of_y + of_x, of_y + of_x);
  joint.topLeftCorner(of_y, of_y) =
      type_b.y * expanded(model.influence_weights_y, 1.0, "influence_weights_y", of_y, of_y);
  joint.bottomRightCorner(of_x, of_x) =
      type_b.x * expanded(model.influence_weights_x, 1.0, "influence_weights_x", of_x, of_x);
  if (type_b.xy != 0.0) {
    const Matrix cross =
        type_b.xy * expanded(model.influence_weights_xy, 1.0, "influence_weights_xy", of_x, of_y);
    joint.bottomLeftCorner(of_x, of_y) = cross;
    joint.topRightCorner(of_y, of_x) = cross.transpose();
  }
  Matrix both(count, of_y + of_x);
  both.leftCols(of_y) = influences_y_;
  both.rightCols(of_x) = influences_x_;
  factor_ = multiply(both, cholesky(joint, "the covariance of the type B uncertainties"));
  situation_.type_b = type_b;
}

Matrix Scale::type_a_part(const ScaleComponents& type_a) const {
  return type_a.y * type_a_[0] + type_a.x * type_a_[1] + type_a.xy * type_a_[2];
}

Matrix Scale::covariance(const ScaleComponents& type_a) const {
  return type_a_part(type_a) + gram(factor_);
}

ScalePlan Scale::plan(const TypeA& known, Index replicates) const {
  return plan_scale(known, situation_, replicates);
}

}  // namespace masscal
